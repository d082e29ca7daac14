"""What `panel serve app` runs for each visitor."""

from drylands_app.shell import dashboard

dashboard().servable(title="Drylands", location=False)
