package org.powertac.samplebroker;

import org.powertac.common.Broker;
import org.powertac.common.Order;
import org.powertac.common.Rate;
import org.powertac.common.RegulationRate;
import org.powertac.common.TariffSpecification;
import org.powertac.common.enumerations.PowerType;
import org.powertac.common.msg.BalancingOrder;
import org.powertac.common.msg.EconomicControlEvent;
import org.powertac.common.msg.TariffStatus;
import org.powertac.samplebroker.core.MessageDispatcher;
import org.powertac.samplebroker.interfaces.Activatable;
import org.powertac.samplebroker.interfaces.BrokerContext;
import org.powertac.samplebroker.interfaces.Initializable;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.stereotype.Service;

/** With -Drival.careless=true, adds moves that the server drops or ignores without a word. */
@Service
public class CarelessRival implements Initializable, Activatable {
  @Autowired private MessageDispatcher dispatcher;
  private BrokerContext context;
  private TariffSpecification anothers;
  private TariffSpecification madeBeforeLogin;
  private TariffSpecification solar;
  private int slots;

  @Override
  public void initialize(BrokerContext broker) {
    context = broker;
    madeBeforeLogin = Boolean.getBoolean("rival.careless") ? forSolar() : null;
  }

  public void handleMessage(TariffSpecification offer) {
    anothers = anothers == null ? offer : anothers;
  }

  @Override
  public void activate(int timeslot) {
    if (madeBeforeLogin == null) {
      return;
    }
    Broker us = context.getBroker();
    if (++slots == 1) {
      solar = forSolar().addRate(new RegulationRate().withUpRegulationPayment(0.1));
      context.sendMessage(solar);
    } else if (slots == 2) {
      context.sendMessage(new EconomicControlEvent(anothers, 0.5, timeslot + 1));
      context.sendMessage(madeBeforeLogin);
      context.sendMessage(new Order(us, timeslot + 1, Double.NaN, -60.0));
      context.sendMessage(new TariffStatus(us, 1, 1, TariffStatus.Status.success));
      dispatcher.sendRawMessage("<tariff-rev><broker>" + us.getUsername() + "</broker></tariff-rev>");
      dispatcher.sendRawMessage(us.getKey() + "<novelty><broker>" + us.getUsername() + "</broker></novelty>");
      dispatcher.sendRawMessage("<br-done><broker>" + us.getUsername() + "</broker></br-done>");

      context.sendMessage(new EconomicControlEvent(solar, 0.5, timeslot + 1));
      context.sendMessage(new BalancingOrder(us, solar, 0.5, 0.1));
      context.sendMessage(new Order(us, timeslot + 2, 0.001, -60.0));
      context.sendMessage(new Order(us, timeslot + 24, 500.0, -1.0));
    }
  }

  private TariffSpecification forSolar() {
    return new TariffSpecification(context.getBroker(), PowerType.SOLAR_PRODUCTION)
        .addRate(new Rate().withValue(0.02));
  }
}
