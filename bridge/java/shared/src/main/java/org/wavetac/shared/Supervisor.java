package org.wavetac.shared;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;

/** The Python process that started this JVM. */
public final class Supervisor {
  /** While a seat's folder has this file, its agent has no deadline. */
  public static final String HOLD_FILE = "hold";

  private static final BlockingQueue<String> LINES = new LinkedBlockingQueue<>();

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

  /** Waits until the supervisor wants this JVM for another game, and gives that game's words. */
  public static List<String> awaitNextGame() throws InterruptedException {
    return List.of(LINES.take().split("\t"));
  }

  /** Leaves a file in the working folder that appears whole or not at all. */
  public static void tell(String fileName, String text) {
    try {
      Path draft = Files.writeString(Path.of(fileName + ".part"), text);
      Files.move(draft, Path.of(fileName), StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  /** Whether the supervisor has left this file in the working folder. */
  public static boolean says(String fileName) {
    return Files.exists(Path.of(fileName));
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
