import sys

from cellfree._cli.main import main

sys.exit(main())
