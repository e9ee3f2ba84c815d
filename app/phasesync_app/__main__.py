from phasesync_app.cli import main

main(prog_name="phasesync")
