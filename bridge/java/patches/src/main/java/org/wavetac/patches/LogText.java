package org.wavetac.patches;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.analysis.Analyzer;
import org.objectweb.asm.tree.analysis.AnalyzerException;
import org.objectweb.asm.tree.analysis.Frame;
import org.objectweb.asm.tree.analysis.SourceInterpreter;
import org.objectweb.asm.tree.analysis.SourceValue;

/**
 * Stops a class from building the text of log lines that are never written. The values in a line
 * are still computed, because some of Power TAC's getters change what they read.
 */
final class LogText {
  private static final String LOGGER = "org/apache/logging/log4j/Logger";
  private static final String BUILDER = "java/lang/StringBuilder";
  private static final Set<String> UNWRITTEN = Set.of("trace", "debug", "info", "warn");

  private final InsnList code;
  private final Frame<SourceValue>[] frames;
  private final Map<AbstractInsnNode, InsnList> edits = new LinkedHashMap<>();

  private LogText(String owner, MethodNode method) throws AnalyzerException {
    code = method.instructions;
    frames = new Analyzer<>(new SourceInterpreter()).analyze(owner, method);
  }

  static void remove(ClassNode type) throws AnalyzerException {
    for (MethodNode method : type.methods) {
      new LogText(type.name, method).remove();
    }
  }

  private void remove() {
    for (AbstractInsnNode step : code) {
      if (step instanceof MethodInsnNode call
          && isUnwritten(call)
          && call.desc.equals("(Ljava/lang/String;)V")) {
        skipText(source(call, 0));
      }
    }
    edits.forEach(
        (step, instead) -> {
          code.insert(step, instead);
          code.remove(step);
        });
  }

  /** Compilers differ in how they join strings, and Power TAC was built with two. */
  private void skipText(AbstractInsnNode maker) {
    if (maker instanceof InvokeDynamicInsnNode join && join.name.startsWith("makeConcat")) {
      giveEmptyText(join, Type.getArgumentTypes(join.desc));
    } else if (isCall(maker, "java/lang/String", "format")) {
      giveEmptyText(maker, Type.getArgumentTypes(((MethodInsnNode) maker).desc));
    } else if (isCall(maker, BUILDER, "toString")) {
      skipAppends(source(maker, 0));
    } else if (maker instanceof MethodInsnNode call
        && (call.name + call.desc).equals("toString()Ljava/lang/String;")) {
      giveEmptyText(call, Type.getObjectType(call.owner));
    }
  }

  private void skipAppends(AbstractInsnNode last) {
    if (isCall(last, BUILDER, "append")) {
      drop(last, Type.getArgumentTypes(((MethodInsnNode) last).desc));
      skipAppends(source(last, 1));
    }
  }

  private void giveEmptyText(AbstractInsnNode step, Type... operands) {
    drop(step, operands);
    edits.get(step).add(new LdcInsnNode(""));
  }

  private void drop(AbstractInsnNode step, Type... operands) {
    InsnList pops = new InsnList();
    for (int depth = 0; depth < operands.length; depth++) {
      boolean wide = operands[operands.length - 1 - depth].getSize() == 2;
      pops.add(new InsnNode(wide ? Opcodes.POP2 : Opcodes.POP));
      skipText(source(step, depth));
    }
    edits.put(step, pops);
  }

  private static boolean isUnwritten(MethodInsnNode call) {
    return call.owner.equals(LOGGER) && UNWRITTEN.contains(call.name)
        || call.name.matches("log\\w+Details"); // how the factored customers reach log.info
  }

  private static boolean isCall(AbstractInsnNode step, String owner, String name) {
    return step instanceof MethodInsnNode call
        && call.owner.equals(owner)
        && call.name.equals(name);
  }

  /** The step that left the value this deep in the stack, or null if there are several. */
  private AbstractInsnNode source(AbstractInsnNode step, int depth) {
    Frame<SourceValue> frame = frames[code.indexOf(step)];
    Set<AbstractInsnNode> sources = frame.getStack(frame.getStackSize() - 1 - depth).insns;
    return sources.size() == 1 ? sources.iterator().next() : null;
  }
}
