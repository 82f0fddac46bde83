package org.wavetac.patches;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** This static method becomes the body of Power TAC's method of the same name. */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface Replaces {
  /** The class, below org.powertac. */
  String in();

  /** Its fields that are passed before the original's own arguments. "this" is the object. */
  String[] fields() default {};
}
