package org.wavetac.patches;

import java.lang.reflect.Method;
import java.util.Arrays;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

/** Makes a method do nothing but call its stand-in. */
final class Forwarding {
  private Forwarding() {}

  static void apply(ClassNode type, Method standIn, String[] fields) {
    Type[] passed = Type.getArgumentTypes(standIn);
    Type[] own = Arrays.copyOfRange(passed, fields.length, passed.length);
    Type result = Type.getReturnType(standIn);
    MethodNode method = find(type, standIn.getName(), Type.getMethodDescriptor(result, own));
    method.instructions.clear();
    method.tryCatchBlocks.clear();
    method.localVariables = null;
    for (int number = 0; number < fields.length; number++) {
      method.visitVarInsn(Opcodes.ALOAD, 0);
      if (!fields[number].equals("this")) {
        method.visitFieldInsn(
            Opcodes.GETFIELD, type.name, fields[number], passed[number].getDescriptor());
      }
    }
    int slot = 1;
    for (Type argument : own) {
      method.visitVarInsn(argument.getOpcode(Opcodes.ILOAD), slot);
      slot += argument.getSize();
    }
    String owner = Type.getInternalName(standIn.getDeclaringClass());
    method.visitMethodInsn(
        Opcodes.INVOKESTATIC, owner, standIn.getName(), Type.getMethodDescriptor(standIn), false);
    method.visitInsn(result.getOpcode(Opcodes.IRETURN));
  }

  private static MethodNode find(ClassNode type, String name, String descriptor) {
    return type.methods.stream()
        .filter(method -> method.name.equals(name) && method.desc.equals(descriptor))
        .findFirst()
        .orElseThrow(() -> new IllegalArgumentException(type.name + " has no " + name));
  }
}
