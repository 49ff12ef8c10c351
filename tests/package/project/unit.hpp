#pragma once

#include <ergatic/model/ctmc.hpp>

/// A unit that fails at the rate 1 and is repaired at the rate 3.
ergatic::ctmc<double> repairable_unit();
