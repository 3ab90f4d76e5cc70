from quantariff.cli import main

raise SystemExit(main())
