from mmsc_geo_cli.app import main

main()
