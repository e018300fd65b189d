from astrosym.cli import main

main()
