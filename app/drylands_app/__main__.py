import sys

from drylands_app.cli import main

sys.exit(main())
