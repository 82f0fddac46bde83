package org.wavetac.server;

import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.powertac.common.Competition;
import org.powertac.common.msg.BrokerAuthentication;
import org.powertac.server.MessageRouter;
import org.wavetac.shared.Supervisor;

/**
 * Admits brokers in seat order, at a fixed point of the set-up. The server numbers them as they log
 * in, and customers' choices depend on those numbers, so a race here would change the game.
 */
final class Seating extends MessageRouter {
  private final List<String> seats;
  private final long loginMillis;
  private final Map<String, CompletableFuture<Object>> logins;
  private boolean deferred;

  Seating(List<String> seats, long loginMillis) {
    this.seats = seats;
    this.loginMillis = loginMillis;
    logins =
        seats.stream().collect(Collectors.toMap(seat -> seat, seat -> new CompletableFuture<>()));
  }

  @Override
  public boolean route(Object message) {
    if (message instanceof BrokerAuthentication login && logins.containsKey(login.getUsername())) {
      return logins.get(login.getUsername()).complete(login);
    }
    return super.route(message);
  }

  @Override
  public String initialize(Competition competition, List<String> completed) {
    if (!deferred) {
      // Asks to be called again, so that the models are set up while the brokers start.
      deferred = true;
      return null;
    }
    for (String seat : seats) {
      Object login =
          logins.get(seat).completeOnTimeout(null, loginMillis, TimeUnit.MILLISECONDS).join();
      if (login == null) {
        Supervisor.fail("no login from " + seat + " within " + loginMillis / 1000 + " s");
      }
      super.route(login);
    }
    return super.initialize(competition, completed);
  }
}
