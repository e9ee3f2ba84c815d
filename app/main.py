"""What `panel serve app` runs for each visitor."""

from phasesync_app.shell.entrance import admit_visitor

admit_visitor()
