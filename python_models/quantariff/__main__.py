from quantariff.terminal.cli import main

raise SystemExit(main())
