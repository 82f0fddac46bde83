import java.util.HashSet;
import org.powertac.balancemkt.ChargeInfo;
import org.powertac.common.Broker;

/** Prints the order in which the balancing market's hash sets give up eight seats. */
public class SettlementOrder {
  public static void main(String[] arguments) {
    var lines = new HashSet<ChargeInfo>();
    for (int seat = 8; seat > 0; seat--) {
      var broker = new Broker("seat" + seat);
      broker.setIdPrefix(seat);
      lines.add(new ChargeInfo(broker, -1));
    }
    lines.forEach(line -> System.out.println(line.getBrokerName()));
  }
}
