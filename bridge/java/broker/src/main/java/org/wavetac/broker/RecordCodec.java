package org.wavetac.broker;

import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.msgpack.core.MessageBufferPacker;
import org.msgpack.core.MessagePack;
import org.msgpack.core.MessagePacker;
import org.msgpack.core.MessageUnpacker;
import org.wavetac.shared.Terms;

/**
 * Records as MessagePack maps with snake_case keys. A double[] is its little-endian bytes, which
 * NumPy reads without a copy.
 */
final class RecordCodec {
  private record Shape(
      List<String> keys, List<Method> accessors, List<Type> types, Constructor<?> constructor) {}

  private static final Set<Type> OPTIONAL =
      Set.of(Double.class, Integer.class, Terms.Regulation.class, Terms.Variable.class);
  private static final ClassValue<Shape> SHAPES =
      new ClassValue<>() {
        @Override
        protected Shape computeValue(Class<?> type) {
          List<RecordComponent> parts = Arrays.asList(type.getRecordComponents());
          return new Shape(
              parts.stream().map(part -> snakeCase(part.getName())).toList(),
              parts.stream().map(RecordComponent::getAccessor).toList(),
              parts.stream().map(RecordComponent::getGenericType).toList(),
              type.getDeclaredConstructors()[0]);
        }
      };

  private RecordCodec() {}

  static byte[] encode(Object value) {
    try (MessageBufferPacker packer = MessagePack.newDefaultBufferPacker()) {
      write(packer, value);
      return packer.toByteArray();
    } catch (IOException | ReflectiveOperationException failure) {
      throw new IllegalStateException(failure);
    }
  }

  /** Throws IllegalArgumentException unless the bytes are exactly a record of this type. */
  static <T> T decode(byte[] bytes, Class<T> type) {
    try (MessageUnpacker unpacker = MessagePack.newDefaultUnpacker(bytes)) {
      return type.cast(read(unpacker, type, bytes.length));
    } catch (IOException | ReflectiveOperationException | RuntimeException failure) {
      throw new IllegalArgumentException("malformed " + type.getSimpleName(), failure);
    }
  }

  private static void write(MessagePacker packer, Object value)
      throws IOException, ReflectiveOperationException {
    if (value == null) {
      packer.packNil();
    } else if (value instanceof Double number) {
      packer.packDouble(number);
    } else if (value instanceof Number number) {
      packer.packLong(number.longValue());
    } else if (value instanceof Boolean flag) {
      packer.packBoolean(flag);
    } else if (value instanceof String text) {
      packer.packString(text);
    } else if (value instanceof double[] table) {
      ByteBuffer bytes = ByteBuffer.allocate(table.length * Double.BYTES);
      bytes.order(ByteOrder.LITTLE_ENDIAN).asDoubleBuffer().put(table);
      packer.packBinaryHeader(bytes.capacity()).writePayload(bytes.array());
    } else if (value instanceof List<?> items) {
      packer.packArrayHeader(items.size());
      for (Object item : items) {
        write(packer, item);
      }
    } else if (value instanceof Map<?, ?> entries) {
      packer.packMapHeader(entries.size());
      for (Map.Entry<?, ?> entry : entries.entrySet()) {
        write(packer, entry.getKey());
        write(packer, entry.getValue());
      }
    } else {
      Shape shape = SHAPES.get(value.getClass());
      packer.packMapHeader(shape.keys.size());
      for (int part = 0; part < shape.keys.size(); part++) {
        write(packer.packString(shape.keys.get(part)), shape.accessors.get(part).invoke(value));
      }
    }
  }

  private static Object read(MessageUnpacker unpacker, Type type, int sizeLimit)
      throws IOException, ReflectiveOperationException {
    if (OPTIONAL.contains(type) && unpacker.tryUnpackNil()) {
      return null;
    } else if (type == double.class || type == Double.class) {
      return readFinite(unpacker);
    } else if (type == int.class || type == Integer.class) {
      return unpacker.unpackInt();
    } else if (type == long.class || type == Long.class) {
      return unpacker.unpackLong();
    } else if (type == boolean.class) {
      return unpacker.unpackBoolean();
    } else if (type == String.class) {
      return readText(unpacker, sizeLimit);
    } else if (type instanceof ParameterizedType list) {
      List<Object> items = new ArrayList<>();
      for (int left = unpacker.unpackArrayHeader(); left > 0; left--) {
        items.add(read(unpacker, list.getActualTypeArguments()[0], sizeLimit));
      }
      return items;
    }
    Shape shape = SHAPES.get((Class<?>) type);
    Object[] parts = new Object[shape.keys.size()];
    require(unpacker.unpackMapHeader() == parts.length, "wrong number of fields");
    for (int part = 0; part < parts.length; part++) {
      require(shape.keys.get(part).equals(readText(unpacker, sizeLimit)), "unexpected field");
      parts[part] = read(unpacker, shape.types.get(part), sizeLimit);
    }
    return shape.constructor.newInstance(parts);
  }

  private static double readFinite(MessageUnpacker unpacker) throws IOException {
    double number = unpacker.unpackDouble();
    require(Double.isFinite(number), "a number is not finite");
    return number;
  }

  private static String readText(MessageUnpacker unpacker, int sizeLimit) throws IOException {
    int size = unpacker.unpackRawStringHeader();
    require(size <= sizeLimit, "a text is longer than its message");
    return new String(unpacker.readPayload(size), MessagePack.UTF8);
  }

  private static void require(boolean condition, String fault) {
    if (!condition) {
      throw new IllegalArgumentException(fault);
    }
  }

  private static String snakeCase(String name) {
    return name.replaceAll("[A-Z]", "_$0").toLowerCase(Locale.ROOT);
  }
}
