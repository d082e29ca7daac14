"""The live view: the run on the server, and the frames that the browser plays."""
