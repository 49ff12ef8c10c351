#pragma once

#include <ergatic/model/ctmc.hpp>

/// States that follow each other in a circle, at the rate 1. Only the last is down.
ergatic::ctmc<double> ring(int size);
