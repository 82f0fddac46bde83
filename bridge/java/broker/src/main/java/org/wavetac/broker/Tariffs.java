package org.wavetac.broker;

import java.util.List;
import org.powertac.common.Broker;
import org.powertac.common.Rate;
import org.powertac.common.RegulationRate;
import org.powertac.common.TariffSpecification;
import org.powertac.common.TimeService;
import org.powertac.common.enumerations.PowerType;
import org.wavetac.broker.Messages.PublishedTariff;
import org.wavetac.broker.Messages.Regulation;
import org.wavetac.broker.Messages.Tariff;

/** Converts tariffs. Power TAC's are per kWh, and signed as the customer sees the money. */
final class Tariffs {
  static final double KWH_PER_MWH = 1000;
  private static final int ALWAYS = -1;
  private static final int LAST_HOUR = 23;
  private static final int LAST_WEEKDAY = 6;

  private Tariffs() {}

  static TariffSpecification toSpecification(Tariff tariff, Broker broker) {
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
    return specification;
  }

  static PublishedTariff describe(TariffSpecification specification) {
    PowerType type = specification.getPowerType();
    List<RegulationRate> regulation = specification.getRegulationRates();
    return new PublishedTariff(
        specification.getId(),
        specification.getBroker().getUsername(),
        new Tariff(
            type.toString(),
            specification.getRates().stream().map(rate -> describe(rate, type)).toList(),
            regulation.isEmpty() ? null : describe(regulation.get(0)),
            -specification.getPeriodicPayment(),
            specification.getSignupPayment(),
            -specification.getEarlyWithdrawPayment(),
            (int) (specification.getMinDuration() / TimeService.HOUR)));
  }

  private static Rate toRate(Messages.Rate terms, PowerType type) {
    Rate rate =
        new Rate()
            .withValue(terms.pricePerMwh() / scale(type))
            .withMaxCurtailment(terms.maxCurtailment());
    if (terms.firstHour() != 0 || terms.lastHour() != LAST_HOUR) {
      rate.withDailyBegin(terms.firstHour()).withDailyEnd(terms.lastHour());
    }
    if (terms.namesAllDays() || terms.firstWeekday() != 0 || terms.lastWeekday() != LAST_WEEKDAY) {
      rate.withWeeklyBegin(terms.firstWeekday() + 1).withWeeklyEnd(terms.lastWeekday() + 1);
    }
    if (terms.aboveDailyMwh() != 0) { // the server cannot look up a threshold of minus zero
      rate.withTierThreshold(-terms.aboveDailyMwh() * scale(type));
    }
    return rate;
  }

  private static Messages.Rate describe(Rate rate, PowerType type) {
    boolean allDay = rate.getDailyBegin() == ALWAYS || rate.getDailyEnd() == ALWAYS;
    boolean allWeek = rate.getWeeklyBegin() == ALWAYS;
    int lastDay = rate.getWeeklyEnd() == ALWAYS ? rate.getWeeklyBegin() : rate.getWeeklyEnd();
    return new Messages.Rate(
        (rate.isFixed() ? rate.getMinValue() : rate.getExpectedMean()) * scale(type),
        allDay ? 0 : rate.getDailyBegin(),
        allDay ? LAST_HOUR : rate.getDailyEnd(),
        allWeek ? 0 : rate.getWeeklyBegin() - 1,
        allWeek ? LAST_WEEKDAY : lastDay - 1,
        rate.getMaxCurtailment(),
        Math.abs(rate.getTierThreshold()) / KWH_PER_MWH,
        rate.getWeeklyBegin() == 1 && lastDay == LAST_WEEKDAY + 1);
  }

  private static Regulation describe(RegulationRate rate) {
    return new Regulation(
        rate.getUpRegulationPayment() * KWH_PER_MWH,
        -rate.getDownRegulationPayment() * KWH_PER_MWH);
  }

  private static double scale(PowerType type) {
    return type.isProduction() ? KWH_PER_MWH : -KWH_PER_MWH;
  }
}
