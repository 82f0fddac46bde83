package org.wavetac.broker;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.regex.Pattern;

/**
 * Keeps secrets out of the log. broker-core prints the whole address of a request that fails, token
 * and all, and the queues that a tournament has named for this broker alone.
 */
final class Blotter extends OutputStream {
  private static final Pattern SECRET =
      Pattern.compile("(?i)((?:token|password|queueName|serverQueue)(?:=|%3D)\"?)[^&\"\\s]+");
  private static boolean installed;

  private final PrintStream log;
  private final ByteArrayOutputStream line = new ByteArrayOutputStream();

  private Blotter(PrintStream log) {
    this.log = log;
  }

  static synchronized void install() {
    if (!installed) {
      System.setOut(new PrintStream(new Blotter(System.out), true, UTF_8));
      System.setErr(new PrintStream(new Blotter(System.err), true, UTF_8));
      installed = true;
    }
  }

  /** Holds a line back until it is whole. */
  @Override
  public synchronized void write(int letter) {
    line.write(letter);
    if (letter == '\n') {
      log.print(SECRET.matcher(line.toString(UTF_8)).replaceAll("$1..."));
      log.flush();
      line.reset();
    }
  }
}
