package org.wavetac.broker;

import java.lang.reflect.Field;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Scanner;
import org.joda.time.Instant;
import org.powertac.common.Broker;
import org.powertac.common.Competition;
import org.powertac.common.CustomerInfo;
import org.powertac.common.Tariff;
import org.powertac.common.TariffSpecification;
import org.powertac.common.TariffSubscription;
import org.powertac.common.TimeService;
import org.powertac.common.interfaces.Accounting;
import org.powertac.common.repo.TariffRepo;
import org.wavetac.shared.Terms;

/** Answers, one line of MessagePack in hexadecimal each, what the server makes of a tariff. */
public final class TariffOracle {
  record Question(Terms.Tariff tariff, int firstHour, List<Double> useMwh, int expiryHour) {}

  record Answer(
      Terms.Tariff heard,
      boolean accepted,
      List<Double> pricesPerMwh,
      double charge,
      List<Boolean> expired,
      List<Boolean> offTheBoard) {}

  private static final Instant MONDAY = Instant.parse("2009-10-12T00:00:00Z");
  private static final double SMALL_KWH = 1e-3;
  private static final TimeService CLOCK = new TimeService();

  public static void main(String[] arguments) throws ReflectiveOperationException {
    Competition.newInstance("oracle").withSimulationBaseTime(MONDAY);
    for (Scanner lines = new Scanner(System.in); lines.hasNextLine(); ) {
      byte[] line = HexFormat.of().parseHex(lines.nextLine());
      Question question = RecordCodec.decode(line, Question.class);
      System.out.println(HexFormat.of().formatHex(RecordCodec.encode(answer(question))));
    }
  }

  private static Answer answer(Question question) throws ReflectiveOperationException {
    TariffSpecification terms = Tariffs.toSpecification(question.tariff(), new Broker("rival"));
    terms.withExpiration(at(question.expiryHour()));
    Tariff tariff = new Tariff(terms);
    set(tariff, "timeService", CLOCK);
    set(tariff, "tariffRepo", new TariffRepo());
    TariffBoard board = new TariffBoard(new TariffRepo());
    board.handleMessage(terms);
    Terms.Tariff heard = board.onOffer().get(0).terms();
    List<Double> prices = new ArrayList<>();
    List<Boolean> expired = new ArrayList<>();
    List<Boolean> offTheBoard = new ArrayList<>();
    if (!tariff.init()) {
      return new Answer(heard, false, prices, 0, expired, offTheBoard);
    }

    double kwh = terms.getPowerType().isProduction() ? -SMALL_KWH : SMALL_KWH;
    boolean withdrawn = false;
    for (int hour = 0; hour < 168; hour++) {
      prices.add(-tariff.getUsageCharge(at(hour), kwh, 0) / kwh * Terms.KWH_PER_MWH);
      CLOCK.setCurrentTime(at(hour));
      withdrawn |= board.drainNews(at(hour)).revoked().contains(terms.getId());
      expired.add(tariff.isExpired());
      offTheBoard.add(withdrawn);
    }
    return new Answer(heard, true, prices, charge(tariff, question), expired, offTheBoard);
  }

  /** What one member pays, as its subscription bills it. */
  private static double charge(Tariff tariff, Question question)
      throws ReflectiveOperationException {
    TariffSubscription member = new TariffSubscription(new CustomerInfo("homes", 1), tariff);
    Class<?>[] accounting = {Accounting.class};
    set(member, "timeService", CLOCK);
    set(
        member,
        "accountingService",
        Proxy.newProxyInstance(Accounting.class.getClassLoader(), accounting, (p, m, a) -> null));
    member.setCustomersCommitted(1);
    int hour = question.firstHour();
    for (double mwh : question.useMwh()) {
      CLOCK.setCurrentTime(at(hour++));
      member.usePower(mwh * Terms.KWH_PER_MWH);
    }
    return -tariff.getTotalCost();
  }

  private static Instant at(int hourOfWeek) {
    return MONDAY.plus(hourOfWeek * TimeService.HOUR);
  }

  private static void set(Object owner, String name, Object value)
      throws ReflectiveOperationException {
    Field field = owner.getClass().getDeclaredField(name);
    field.setAccessible(true);
    field.set(owner, value);
  }
}
