package org.wavetac.logs;

/** Its message follows the log's name in one line for the user. */
final class UnreadableLog extends RuntimeException {
  static final String FOREIGN = "is not the state log of a game on Power TAC 1.4 to 1.9";
  private static final long serialVersionUID = 1;

  UnreadableLog(String message) {
    super(message);
  }
}
