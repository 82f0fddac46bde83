package org.powertac.samplebroker;

import org.powertac.common.CashPosition;
import org.powertac.common.Order;
import org.powertac.common.Rate;
import org.powertac.common.TariffSpecification;
import org.powertac.common.enumerations.PowerType;
import org.powertac.samplebroker.interfaces.Activatable;
import org.powertac.samplebroker.interfaces.BrokerContext;
import org.powertac.samplebroker.interfaces.Initializable;
import org.springframework.stereotype.Service;

/**
 * Another team's broker, on broker-core alone: one tariff, and one order a timeslot. In its third
 * timeslot it sleeps for -Drival.sleepSeconds, halts if -Drival.dies=true, or throws if
 * -Drival.crashes=true. With -Drival.throws=true a message handler throws in every timeslot.
 * -Drival.price sets its tariff's, and with -Drival.blunders=true it also sends two tariffs that it
 * should not.
 */
@Service
public class MinimalRival implements Initializable, Activatable {
  private BrokerContext context;
  private int slots;

  @Override
  public void initialize(BrokerContext broker) {
    context = broker;
  }

  public void handleMessage(CashPosition cash) {
    if (Boolean.getBoolean("rival.throws")) {
      throw new IllegalArgumentException("cannot count " + cash.getBalance());
    }
  }

  @Override
  public void activate(int timeslot) {
    if (++slots == 1) {
      context.sendMessage(
          new TariffSpecification(context.getBroker(), PowerType.CONSUMPTION)
              .addRate(new Rate().withValue(-Long.getLong("rival.price", 100) / 1000.0)));
      if (Boolean.getBoolean("rival.blunders")) {
        context.sendMessage(cheapIn(0, 11));
        context.sendMessage(cheapIn(0, 11).addRate(cheapRate(12, 23)));
      }
    } else if (slots == 3) {
      misbehave();
    }
    context.sendMessage(new Order(context.getBroker(), timeslot + 1, 5.0, -60.0));
  }

  private TariffSpecification cheapIn(int first, int last) {
    return new TariffSpecification(context.getBroker(), PowerType.CONSUMPTION)
        .addRate(cheapRate(first, last));
  }

  private static Rate cheapRate(int first, int last) {
    return new Rate().withValue(-0.09).withDailyBegin(first).withDailyEnd(last);
  }

  private static void misbehave() {
    if (Boolean.getBoolean("rival.dies")) {
      Runtime.getRuntime().halt(3);
    }
    if (Boolean.getBoolean("rival.crashes")) {
      throw new IllegalStateException("no model was loaded");
    }
    try {
      Thread.sleep(1000 * Long.getLong("rival.sleepSeconds", 0));
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
