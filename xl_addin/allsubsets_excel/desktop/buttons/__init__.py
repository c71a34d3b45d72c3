"""What the buttons do in Excel: its selection and cells go in, and sheets and dialogs come out."""
