package org.wavetac.broker;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.joda.time.Instant;
import org.powertac.common.Broker;
import org.powertac.common.TariffSpecification;
import org.powertac.common.msg.OrderStatus;
import org.powertac.common.msg.TariffExpire;
import org.powertac.common.msg.TariffRevoke;
import org.powertac.common.msg.TariffStatus;
import org.powertac.common.msg.TariffUpdate;
import org.powertac.common.repo.TariffRepo;
import org.powertac.samplebroker.interfaces.BrokerContext;
import org.powertac.samplebroker.interfaces.Initializable;
import org.wavetac.broker.Messages.PublishedTariff;
import org.wavetac.shared.Refusals;
import org.wavetac.shared.Terms;

/** Follows everyone's tariffs. Ours count from their acceptance, up to six slots before others'. */
public final class TariffBoard implements Initializable {
  record News(
      List<PublishedTariff> published,
      List<Long> revoked,
      List<String> refusals,
      List<Long> expired,
      List<Long> revoking) {
    News() {
      this(
          new ArrayList<>(),
          new ArrayList<>(),
          new ArrayList<>(),
          new ArrayList<>(),
          new ArrayList<>());
    }
  }

  private final TariffRepo repository;
  private final Map<Long, PublishedTariff> onOffer = new TreeMap<>();
  private final Map<Long, TariffUpdate> unanswered = new HashMap<>();
  private News news = new News();

  TariffBoard(TariffRepo repository) {
    this.repository = repository;
  }

  @Override
  public void initialize(BrokerContext broker) {}

  public synchronized void handleMessage(TariffSpecification specification) {
    if (repository.findSpecificationById(specification.getId()) == null) {
      repository.addSpecification(specification);
      announce(specification);
    }
  }

  public synchronized void handleMessage(TariffStatus status) {
    TariffUpdate update = unanswered.remove(status.getUpdateId());
    if (status.getStatus() != TariffStatus.Status.success) {
      news.refusals.add(Refusals.of(status));
    } else if (status.getUpdateId() == status.getTariffId()) {
      announce(find(status.getTariffId()));
    } else if (update instanceof TariffExpire expiry) {
      announce(find(status.getTariffId()).withExpiration(expiry.getNewExpiration()));
    } else if (update instanceof TariffRevoke) {
      news.revoking.add(status.getTariffId());
    }
  }

  public synchronized void handleMessage(OrderStatus status) {
    news.refusals.add(Refusals.LATE_ORDER);
  }

  public synchronized void handleMessage(TariffRevoke revocation) {
    withdraw(revocation.getTariffId());
  }

  synchronized TariffSpecification propose(TariffSpecification specification) {
    repository.addSpecification(specification);
    return specification;
  }

  /** The change shows on the board once the server has accepted it. */
  synchronized TariffUpdate propose(TariffUpdate update) {
    unanswered.put(update.getId(), update);
    return update;
  }

  private synchronized TariffSpecification find(long id) {
    TariffSpecification specification = repository.findSpecificationById(id);
    if (specification == null) {
      throw new IllegalArgumentException("unknown tariff " + id);
    }
    return specification;
  }

  /** The server would drop a control of another broker's tariff without a word. */
  TariffSpecification findOwn(long id, Broker broker) {
    TariffSpecification specification = find(id);
    if (!specification.getBroker().getUsername().equals(broker.getUsername())) {
      throw new IllegalArgumentException("tariff " + id + " is another broker's");
    }
    return specification;
  }

  synchronized List<PublishedTariff> onOffer() {
    return List.copyOf(onOffer.values());
  }

  /** The server does not announce that a tariff has expired, so it is reported as revoked. */
  synchronized News drainNews(Instant now) {
    for (long id : List.copyOf(onOffer.keySet())) {
      Instant expiry = find(id).getExpiration();
      if (expiry != null && !now.isBefore(expiry)) {
        withdraw(id);
        news.expired.add(id);
      }
    }
    News drained = news;
    news = new News();
    return drained;
  }

  private void withdraw(long id) {
    onOffer.remove(id);
    news.revoked.add(id);
  }

  private void announce(TariffSpecification specification) {
    PublishedTariff tariff =
        new PublishedTariff(
            specification.getId(),
            specification.getBroker().getUsername(),
            Terms.of(specification));
    onOffer.put(tariff.id(), tariff);
    news.published.add(tariff);
  }
}
