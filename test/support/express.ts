import express5 from 'express';
import express4 from 'express4';

/** Runs a suite once on each major version of Express. */
export function onEachExpress(title, suite) {
  describe(`${title} (Express 5)`, () => suite(express5));
  describe(`${title} (Express 4)`, () => suite(express4));
}
