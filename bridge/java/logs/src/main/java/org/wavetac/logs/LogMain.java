package org.wavetac.logs;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import org.powertac.logtool.LogtoolCore;
import org.powertac.logtool.common.DomainObjectReader;
import org.powertac.logtool.common.MissingDomainObject;
import org.springframework.context.support.ClassPathXmlApplicationContext;
import org.wavetac.shared.Supervisor;

/** Writes a game's records from its official state log, which Power TAC's logtool reads. */
public final class LogMain {
  // logtool would construct any class that a log names. Orders are left out for speed.
  private static final List<String> CLASSES =
      List.of(
          "common.BalancingTransaction",
          "common.BankTransaction",
          "common.Broker",
          "common.CapacityTransaction",
          "common.CashPosition",
          "common.ClearedTrade",
          "common.Competition",
          "common.CustomerInfo",
          "common.DistributionTransaction",
          "common.MarketTransaction",
          "common.Rate",
          "common.RegulationRate",
          "common.TariffSpecification",
          "common.TariffTransaction",
          "common.TimeService",
          "common.msg.BalancingControlEvent",
          "common.msg.DistributionReport",
          "common.msg.SimEnd",
          "common.msg.SimStart",
          "common.msg.TariffExpire",
          "common.msg.TariffRevoke",
          "common.msg.TariffStatus",
          "common.msg.TimeslotUpdate",
          "du.DefaultBroker",
          "du.DefaultBrokerService$LocalBroker");

  private LogMain() {}

  public static void main(String[] args) throws InterruptedException {
    Supervisor.exitWhenGone();
    Supervisor.failOnUncaughtExceptions();
    Path path = Path.of(Supervisor.awaitGame().get(0));
    try (InputStream log = LogFiles.open(path)) {
      Supervisor.tell("outcome.json", read(log));
    } catch (UnreadableLog refusal) {
      Supervisor.tell("refusal.txt", refusal.getMessage());
    } catch (IOException cut) {
      Supervisor.tell("refusal.txt", "is cut short or damaged (" + cut.getMessage() + ")");
    } catch (RuntimeException | OutOfMemoryError strange) {
      strange.printStackTrace();
      Supervisor.tell("refusal.txt", UnreadableLog.FOREIGN);
    }
  }

  private static String read(InputStream log) throws IOException {
    ClassPathXmlApplicationContext beans = new ClassPathXmlApplicationContext("logtool.xml");
    LogtoolCore logtool = beans.getBean(LogtoolCore.class);
    CLASSES.forEach(name -> logtool.includeClassname("org.powertac." + name));
    DomainObjectReader reader = logtool.getDOR();
    Retelling game = new Retelling(beans);
    reader.registerNewObjectListener(game::happened, null);
    BufferedReader lines = logtool.getLogStream(log);
    for (String line = lines.readLine(); line != null; ) {
      String next = lines.readLine();
      try {
        game.glanceAt(line);
        reader.readObject(line);
      } catch (MissingDomainObject ofAGenerator) {
        // If it was a broker's after all, its accounts will not add up.
      } catch (RuntimeException malformed) {
        if (next != null) { // else the log was cut in this line
          throw malformed;
        }
      }
      line = game.hasEnded() ? null : next;
    }
    return game.close();
  }
}
