"""What `panel serve app` runs for each visitor."""

from drylands_app.pages.shell import dashboard

dashboard().servable(title="Drylands", location=False)
