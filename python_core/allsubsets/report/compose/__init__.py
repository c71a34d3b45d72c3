"""The words and figures of a report: tables in, a document of sheets and blocks out."""
