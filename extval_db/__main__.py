from extval_db.cli import main

main()
