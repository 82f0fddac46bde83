package org.powertac.util;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.logging.log4j.LogManager;

/**
 * Stands in for Power TAC's dispatch by argument type, and remembers each method that it finds. The
 * original searches anew, and formats a debug line, for each of a timeslot's thousands of messages.
 */
public final class MessageDispatcher {
  private record Call(Class<?> owner, String name, List<Class<?>> types) {}

  private static final Map<Call, Optional<Method>> METHODS = new ConcurrentHashMap<>();

  private MessageDispatcher() {}

  /** As in the original, a missing method is ignored and a failing one is logged. */
  public static Object dispatch(Object target, String methodName, Object... arguments) {
    try {
      List<Class<?>> types = new ArrayList<>(arguments.length);
      for (Object argument : arguments) {
        types.add(argument.getClass());
      }
      Call call = new Call(target.getClass(), methodName, types);
      Method method = METHODS.computeIfAbsent(call, MessageDispatcher::find).orElse(null);
      return method == null ? null : method.invoke(target, arguments);
    } catch (InvocationTargetException | IllegalAccessException | RuntimeException failure) {
      LogManager.getLogger(target.getClass()).error("Cannot call " + methodName, failure);
      return null;
    }
  }

  private static Optional<Method> find(Call call) {
    try {
      Method method = call.owner.getMethod(call.name, call.types.toArray(Class<?>[]::new));
      method.trySetAccessible();
      return Optional.of(method);
    } catch (NoSuchMethodException absent) {
      return Optional.empty();
    }
  }
}
