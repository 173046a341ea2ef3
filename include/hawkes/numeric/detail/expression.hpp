// A number type that records what is done to it, so that a kernel policy can be turned into device code.
#pragma once

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

namespace hawkes::detail {

/// Statements in C over a type `real`. Plain numbers go to an array `constants` and not into the text, so the same code
/// serves for all parameter values.
struct Recording {
  std::string code;
  std::vector<double> constants;
  std::size_t variables = 0;
  std::vector<std::string> names =
      {};  ///< Of the Expressions. Each holds only a position, so copying one takes no code.
};

class Expression {
 public:
  Expression(double constant = 0) : constant_(constant) {}
  /// A variable that the surrounding code defines.
  __attribute__((noinline)) Expression(Recording& recording, std::string name)
      : recording_(&recording), name_(recording.names.size()) {
    recording.names.push_back(std::move(name));
  }

  [[nodiscard]] std::string text(Recording& recording) const {
    if (recording_ != nullptr) return recording_->names[name_];
    recording.constants.push_back(constant_);
    return std::string("(real)(constants[") + std::to_string(recording.constants.size() - 1) + "])";
  }

  friend Expression operator+(const Expression& a, const Expression& b) {
    return record("", a, " + ", &b, a.constant_ + b.constant_);
  }
  friend Expression operator-(const Expression& a, const Expression& b) {
    return record("", a, " - ", &b, a.constant_ - b.constant_);
  }
  friend Expression operator*(const Expression& a, const Expression& b) {
    return record("", a, " * ", &b, a.constant_ * b.constant_);
  }
  friend Expression operator/(const Expression& a, const Expression& b) {
    return record("", a, " / ", &b, a.constant_ / b.constant_);
  }
  friend Expression operator-(const Expression& a) { return record("-", a, "", nullptr, -a.constant_); }

  __attribute__((noinline)) friend Expression if_less(const Expression& a, const Expression& b, const Expression& yes,
                                                      const Expression& no) {
    Recording* recording = nullptr;
    for (const Expression* each : {&a, &b, &yes, &no}) recording = recording != nullptr ? recording : each->recording_;
    if (recording == nullptr) return a.constant_ < b.constant_ ? yes : no;
    std::string choice = a.text(*recording);
    choice.append(" < ").append(b.text(*recording));
    choice.append(" ? ").append(yes.text(*recording));
    choice.append(" : ").append(no.text(*recording));
    return record("", {*recording, choice}, "", nullptr, 0);
  }

#define HAWKES_RECORD(function, spelled)                                       \
  friend Expression function(const Expression& a) {                            \
    return record(spelled, a, "", nullptr, __builtin_##function(a.constant_)); \
  }
  HAWKES_RECORD(exp, "real_exp")
  HAWKES_RECORD(expm1, "expm1")
  HAWKES_RECORD(log, "real_log")
  HAWKES_RECORD(log1p, "real_log1p")
  HAWKES_RECORD(sqrt, "sqrt")
  HAWKES_RECORD(erfc, "erfc")
  HAWKES_RECORD(sin, "sin")
  HAWKES_RECORD(cos, "cos")
#undef HAWKES_RECORD

 private:
  /// `folded` is the result if neither operand depends on a variable.
  __attribute__((noinline, cold)) static Expression record(const char* function, const Expression& a, const char* infix,
                                                           const Expression* b, double folded) {
    Recording* const recording = a.recording_ != nullptr || b == nullptr ? a.recording_ : b->recording_;
    if (recording == nullptr) return folded;
    const std::string name = std::string("v").append(std::to_string(recording->variables++));
    std::string& code = recording->code;
    code.append("const real ")
        .append(name)
        .append(" = ")
        .append(function)
        .append("(")
        .append(a.text(*recording))
        .append(infix);
    code.append(b != nullptr ? b->text(*recording) : "").append(");\n");
    return {*recording, name};
  }

  Recording* recording_ = nullptr;
  std::size_t name_ = 0;
  double constant_ = 0;
};

}  // namespace hawkes::detail
