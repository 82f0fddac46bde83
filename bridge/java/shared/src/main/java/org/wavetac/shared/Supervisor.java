package org.wavetac.shared;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Stream;

/** The Python process that started this JVM. */
public final class Supervisor {
  /** While a seat's folder has this file, its agent has no deadline. */
  public static final String HOLD_FILE = "hold";

  private static final BlockingQueue<String> LINES = new LinkedBlockingQueue<>();

  private static final GameLog LOG = new GameLog();
  private static volatile Path folder = Path.of("");

  private Supervisor() {}

  /** Standard input closes when the supervisor ends, even by SIGKILL; then so does this JVM. */
  public static void exitWhenGone() {
    Thread watcher =
        new Thread(
            () -> {
              try {
                new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8))
                    .lines()
                    .forEach(LINES::add);
              } catch (UncheckedIOException broken) {
                // A broken pipe means the same as a closed one.
              }
              Runtime.getRuntime().halt(0);
            },
            "supervisor-watch");
    watcher.start();
  }

  /**
   * Waits for a game, and gives its arguments. The words before them are its log, which lies in its
   * folder, and its settings, which become the system properties wavetac.*.
   */
  public static List<String> awaitGame() throws InterruptedException {
    List<String> words =
        Stream.of(LINES.take().split(" "))
            .map(word -> URLDecoder.decode(word, StandardCharsets.UTF_8))
            .toList();
    Path log = Path.of(URI.create(words.get(0)));
    folder = log.getParent();
    LOG.open(log);
    int end = words.indexOf("--");
    for (String setting : words.subList(1, end)) {
      String[] parts = setting.split("=", 2);
      System.setProperty("wavetac." + parts[0], parts[1]);
    }
    return words.subList(end + 1, words.size());
  }

  /** Waits until the supervisor is done with the game, clears it away, and says so if asked. */
  public static void awaitEnd(Runnable clearAway) throws InterruptedException {
    String sign = LINES.take();
    LOG.close(); // the other side may hang up first, which is no fault of the game's
    clearAway.run();
    System.gc(); // or the heap would grow to hold the garbage of several games
    if (!sign.isEmpty()) {
      tell(sign, "");
    }
  }

  /**
   * A path in the game's folder, which is not the working folder of a JVM that has played before.
   */
  public static Path path(String name) {
    return folder.resolve(name);
  }

  /** Leaves a file in the game's folder that appears whole or not at all. */
  public static void tell(String fileName, String text) {
    try {
      Path draft = Files.writeString(path(fileName + ".part"), text);
      Files.move(draft, path(fileName), StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  /** Whether the supervisor has left this file in the game's folder. */
  public static boolean says(String fileName) {
    return Files.exists(path(fileName));
  }

  /** Ends this JVM with the cause as the last line of its log. */
  public static void fail(String cause) {
    System.err.println(cause);
    Runtime.getRuntime().halt(1);
  }

  /** Power TAC's threads die quietly, which would leave a game waiting for ever. */
  public static void failOnUncaughtExceptions() {
    Thread.setDefaultUncaughtExceptionHandler(
        (thread, failure) -> {
          failure.printStackTrace();
          fail(failure.toString());
        });
  }
}
