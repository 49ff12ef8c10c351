#pragma once

#include <stdexcept>

namespace ergatic {

/// Base of every exception that the library throws.
class error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A model breaks a rule. The message names the state or edge and the bad value.
class invalid_model : public error {
 public:
  using error::error;
};

/// An argument breaks a rule. The message names the argument and the bad value.
class invalid_argument : public error {
 public:
  using error::error;
};

/// No exact method gives this measure of this model, but `simulate` can estimate it.
class no_exact_method : public invalid_argument {
 public:
  using invalid_argument::invalid_argument;
};

/// A solver missed its tolerance. The message says what was reached and what to try.
class convergence_error : public error {
 public:
  using error::error;
};

/// The progress callback returned `false`.
class cancelled : public error {
 public:
  using error::error;
};

}  // namespace ergatic
