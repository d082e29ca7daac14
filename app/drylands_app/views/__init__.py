"""Views draw labelled data: on the page, as a picture, or as a table."""
