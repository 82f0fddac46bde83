"""Power TAC's wholesale market, compiled. It is for training: reported profits are the server's."""
