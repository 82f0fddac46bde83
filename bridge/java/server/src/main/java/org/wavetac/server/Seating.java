package org.wavetac.server;

import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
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
  private final Map<String, CompletableFuture<Object>> logins;
  private boolean deferred;

  Seating(List<String> seats) {
    this.seats = seats;
    logins =
        seats.stream().collect(Collectors.toMap(seat -> seat, seat -> new CompletableFuture<>()));
  }

  @Override
  public boolean route(Object message) {
    if (message instanceof BrokerAuthentication login && logins.containsKey(login.getUsername())) {
      Supervisor.tell(login.getUsername() + ".login", "");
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
    // The supervisor ends this JVM if a login never comes.
    seats.forEach(seat -> super.route(logins.get(seat).join()));
    return super.initialize(competition, completed);
  }
}
