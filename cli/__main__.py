from normscope.cli.main import main

main()
