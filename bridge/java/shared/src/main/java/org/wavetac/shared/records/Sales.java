package org.wavetac.shared.records;

import static org.wavetac.shared.Terms.KWH_PER_MWH;

import java.util.LinkedHashMap;
import java.util.Map;
import org.powertac.common.CustomerInfo;
import org.powertac.common.TariffTransaction;

/** One broker's tariff account, by day, tariff and customer. */
final class Sales {
  static final String COLUMNS =
      "day,seat,tariff,customer,power_type,members,energy_mwh,revenue,fees,"
          + "regulation_mwh,regulation";

  /** The server's fees for a tariff have no customer. */
  private record Key(long tariff, CustomerInfo customer) {}

  private static final class Row {
    int members;
    double energyMwh;
    double revenue;
    double fees;
    double regulationMwh;
    double regulation;
  }

  private final Map<Key, Row> rows = new LinkedHashMap<>();
  private boolean changed;

  void post(TariffTransaction sale) {
    changed = true;
    long tariff = sale.getTariffSpec() == null ? -1 : sale.getTariffSpec().getId();
    Row row = rows.computeIfAbsent(new Key(tariff, sale.getCustomerInfo()), key -> new Row());
    TariffTransaction.Type type = sale.getTxType();
    if (type != TariffTransaction.Type.CONSUME && type != TariffTransaction.Type.PRODUCE) {
      row.fees += sale.getCharge();
      row.members += Books.membersGained(sale);
    } else if (sale.isRegulation()) {
      row.regulationMwh += sale.getKWh() / KWH_PER_MWH;
      row.regulation += sale.getCharge();
    } else {
      row.energyMwh -= sale.getKWh() / KWH_PER_MWH;
      row.revenue += sale.getCharge();
    }
  }

  void closeDay(int day, int seat, Csv table) {
    if (!changed) {
      return;
    }
    changed = false;
    rows.replaceAll(
        (key, row) -> {
          CustomerInfo customer = key.customer();
          table.add(
              day,
              seat,
              key.tariff(),
              customer == null ? null : customer.getName(),
              customer == null ? null : customer.getPowerType().toString(),
              row.members,
              row.energyMwh,
              row.revenue,
              row.fees,
              row.regulationMwh,
              row.regulation);
          Row next = new Row();
          next.members = row.members;
          return next;
        });
    rows.values().removeIf(row -> row.members == 0);
  }
}
