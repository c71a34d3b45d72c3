"""The local server: requests from its page and the Office.js add-in in, reports out."""
