package org.wavetac.shared;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.Registration;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import com.esotericsoftware.kryo.util.DefaultClassResolver;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Function;
import javax.jms.BytesMessage;
import javax.jms.JMSException;
import javax.jms.Session;
import org.joda.time.Instant;
import org.objenesis.strategy.StdInstantiatorStrategy;
import org.powertac.common.BalancingTransaction;
import org.powertac.common.Broker;
import org.powertac.common.CashPosition;
import org.powertac.common.ClearedTrade;
import org.powertac.common.CustomerInfo;
import org.powertac.common.DistributionTransaction;
import org.powertac.common.MarketPosition;
import org.powertac.common.MarketTransaction;
import org.powertac.common.Order;
import org.powertac.common.Orderbook;
import org.powertac.common.OrderbookOrder;
import org.powertac.common.TariffSpecification;
import org.powertac.common.TariffTransaction;
import org.powertac.common.WeatherForecast;
import org.powertac.common.WeatherForecastPrediction;
import org.powertac.common.WeatherReport;
import org.powertac.common.XMLMessageConverter;
import org.powertac.common.enumerations.PowerType;
import org.powertac.common.msg.BalanceReport;
import org.powertac.common.msg.BalancingControlEvent;
import org.powertac.common.msg.CustomerBootstrapData;
import org.powertac.common.msg.DistributionReport;
import org.powertac.common.msg.PauseRelease;
import org.powertac.common.msg.SimResume;
import org.powertac.common.msg.TimeslotComplete;
import org.powertac.common.msg.TimeslotUpdate;
import org.powertac.common.repo.BrokerRepo;
import org.powertac.common.repo.CustomerRepo;
import org.powertac.common.repo.TariffRepo;
import org.springframework.beans.factory.BeanFactory;

/**
 * Packs a timeslot's hundreds of Power TAC messages into one JMS message. Frequent kinds are copied
 * field by field; rare ones travel inside the batch as their official XML. Not thread-safe.
 */
public final class BatchCodec {
  /** The JMS property in which a broker's batch carries its login key. */
  public static final String KEY_PROPERTY = "key";

  /** The JMS property in which it names the timeslot that it answers. */
  public static final String TIMESLOT_PROPERTY = "timeslot";

  private static final List<Class<?>> FREQUENT =
      List.of(
          BalanceReport.class,
          BalancingControlEvent.class,
          BalancingTransaction.class,
          CashPosition.class,
          ClearedTrade.class,
          CustomerBootstrapData.class,
          DistributionReport.class,
          DistributionTransaction.class,
          MarketPosition.class,
          MarketTransaction.class,
          Order.class,
          Orderbook.class,
          PauseRelease.class,
          SimResume.class,
          TariffTransaction.class,
          TimeslotComplete.class,
          TimeslotUpdate.class,
          WeatherForecast.class,
          WeatherReport.class);
  private static final List<Class<?>> PARTS =
      List.of(
          ArrayList.class,
          TreeSet.class,
          double[].class,
          OrderbookOrder.class,
          TariffTransaction.Type.class,
          WeatherForecastPrediction.class);

  private final Set<Class<?>> frequent = Set.copyOf(FREQUENT);
  private final Kryo kryo = new Kryo(new BrokerFoldingResolver(), null);
  private final Output output = new Output(4096, -1);
  private final XMLMessageConverter xml;

  public BatchCodec(BeanFactory beans) {
    xml = beans.getBean(XMLMessageConverter.class);
    BrokerRepo brokers = beans.getBean(BrokerRepo.class);
    CustomerRepo customers = beans.getBean(CustomerRepo.class);
    TariffRepo tariffs = beans.getBean(TariffRepo.class);

    // Constructors would draw new ids, as XStream's objects do not.
    kryo.setInstantiatorStrategy(new StdInstantiatorStrategy());
    FREQUENT.forEach(kryo::register);
    PARTS.forEach(kryo::register);
    byKey(Instant.class, Instant::getMillis, millis -> new Instant((long) millis));
    byKey(PowerType.class, PowerType::toString, name -> PowerType.valueOf((String) name));
    byKey(CustomerInfo.class, CustomerInfo::getId, id -> customers.findById((long) id));
    byKey(
        TariffSpecification.class,
        TariffSpecification::getId,
        id -> tariffs.findSpecificationById((long) id));
    byKey(Broker.class, Broker::getUsername, name -> brokers.findByUsername((String) name));
  }

  /** One message's bytes. A batch is any number of them, end to end. */
  public byte[] encode(Object message) {
    output.reset();
    kryo.writeClassAndObject(
        output, frequent.contains(message.getClass()) ? message : asXml(message));
    return output.toBytes();
  }

  /** Hands over each message before reading the next, which may refer to it. */
  public void decode(byte[] batch, Consumer<Object> receiver) {
    try (Input input = new Input(batch)) {
      while (!input.end()) {
        Object message = kryo.readClassAndObject(input);
        receiver.accept(message instanceof String text ? fromXml(text) : message);
      }
    }
  }

  // Threads share the converter, which reads a class's annotations when it first meets the class.
  private String asXml(Object message) {
    synchronized (xml) {
      return xml.toXML(message);
    }
  }

  private Object fromXml(String text) {
    synchronized (xml) {
      return xml.fromXML(text);
    }
  }

  public static byte[] body(BytesMessage message) throws JMSException {
    byte[] batch = new byte[(int) message.getBodyLength()];
    message.readBytes(batch);
    return batch;
  }

  public static BytesMessage message(Session session, byte[] batch) throws JMSException {
    BytesMessage message = session.createBytesMessage();
    message.writeBytes(batch);
    return message;
  }

  /** Each side has its own subclass of Broker; all are sent as a name. */
  private static final class BrokerFoldingResolver extends DefaultClassResolver {
    @Override
    @SuppressWarnings("rawtypes")
    public Registration getRegistration(Class type) {
      return super.getRegistration(Broker.class.isAssignableFrom(type) ? Broker.class : type);
    }
  }

  private <T> void byKey(Class<T> type, Function<T, Object> key, Function<Object, T> lookUp) {
    kryo.register(
        type,
        new Serializer<T>() {
          @Override
          public void write(Kryo kryo, Output output, T value) {
            kryo.writeClassAndObject(output, key.apply(value));
          }

          @Override
          public T read(Kryo kryo, Input input, Class<? extends T> type) {
            return lookUp.apply(kryo.readClassAndObject(input));
          }
        });
  }
}
