package org.wavetac.broker;

import static org.wavetac.shared.Terms.KWH_PER_MWH;
import static org.wavetac.shared.Terms.LAST_HOUR;
import static org.wavetac.shared.Terms.LAST_WEEKDAY;

import org.powertac.common.Broker;
import org.powertac.common.HourlyCharge;
import org.powertac.common.Rate;
import org.powertac.common.RegulationRate;
import org.powertac.common.TariffSpecification;
import org.powertac.common.TimeService;
import org.powertac.common.enumerations.PowerType;
import org.powertac.common.msg.VariableRateUpdate;
import org.wavetac.broker.Messages.HourlyPrice;
import org.wavetac.shared.Terms;
import org.wavetac.shared.Timeslots;

/** Turns our terms into Power TAC's messages. Terms reads them back. */
final class Tariffs {
  private Tariffs() {}

  static TariffSpecification toSpecification(Terms.Tariff tariff, Broker broker) {
    PowerType type = PowerType.valueOf(tariff.powerType());
    if (type == null) {
      throw new IllegalArgumentException("unknown power type " + tariff.powerType());
    }
    TariffSpecification specification =
        new TariffSpecification(broker, type)
            .withPeriodicPayment(-tariff.dailyFee())
            .withSignupPayment(tariff.signupBonus())
            .withEarlyWithdrawPayment(-tariff.withdrawalFee())
            .withMinDuration(tariff.minDurationHours() * TimeService.HOUR);
    tariff.rates().forEach(rate -> specification.addRate(toRate(rate, type)));
    if (tariff.regulation() != null) {
      specification.addRate(
          new RegulationRate()
              .withUpRegulationPayment(tariff.regulation().upPricePerMwh() / KWH_PER_MWH)
              .withDownRegulationPayment(-tariff.regulation().downPricePerMwh() / KWH_PER_MWH));
    }
    if (tariff.expiresTimeslot() != null) {
      specification.withExpiration(Timeslots.startOf(tariff.expiresTimeslot()));
    }
    tariff.supersedes().forEach(specification::addSupersedes);
    return specification;
  }

  static VariableRateUpdate toUpdate(HourlyPrice price, TariffSpecification tariff, Broker broker) {
    if (price.rate() < 0 || price.rate() >= tariff.getRates().size()) {
      throw new IllegalArgumentException("tariff " + tariff.getId() + " has no such rate");
    }
    double value = price.pricePerMwh() / Terms.scale(tariff.getPowerType());
    HourlyCharge charge = new HourlyCharge(Timeslots.startOf(price.timeslot()), value);
    return new VariableRateUpdate(broker, tariff.getRates().get(price.rate()), charge);
  }

  private static Rate toRate(Terms.Rate terms, PowerType type) {
    double scale = Terms.scale(type);
    Rate rate =
        new Rate()
            .withValue(terms.pricePerMwh() / scale)
            .withMaxCurtailment(terms.maxCurtailment());
    if (terms.firstHour() != 0 || terms.lastHour() != LAST_HOUR) {
      rate.withDailyBegin(terms.firstHour()).withDailyEnd(terms.lastHour());
    }
    if (terms.namesAllDays() || terms.firstWeekday() != 0 || terms.lastWeekday() != LAST_WEEKDAY) {
      rate.withWeeklyBegin(terms.firstWeekday() + 1).withWeeklyEnd(terms.lastWeekday() + 1);
    }
    if (terms.aboveDailyMwh() != 0) { // the server cannot look up a threshold of minus zero
      rate.withTierThreshold(-terms.aboveDailyMwh() * scale);
    }
    if (terms.variable() != null) {
      rate.withFixed(false)
          .withExpectedMean(terms.pricePerMwh() / scale)
          .withMinValue(terms.variable().leastPerMwh() / scale)
          .withMaxValue(terms.variable().mostPerMwh() / scale)
          .withNoticeInterval(terms.variable().noticeHours());
    }
    return rate;
  }
}
