"""From a report file to a folder of documents. Nothing here knows any fisheries science."""
