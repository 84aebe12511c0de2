// RFRKSetOptions: words become calls of the public setters. rfrk.h documents it.
#include <array>
#include <initializer_list>
#include <locale>
#include <sstream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "api/handles.hpp"

using namespace rfrk::detail;

namespace {

/// The word after a key, as each type that a setter takes. Null if the arguments ended there.
class Value {
 public:
  Value(const char* key, const char* word) : key_(key), word_(word) {}

  template <class Choice>
  Choice one_of(std::initializer_list<std::pair<std::string_view, Choice>> choices) const {
    std::string names;
    for (const auto& [name, choice] : choices) {
      if (word_ != nullptr && name == word_) return choice;
      names.append(names.empty() ? "one of " : ", ").append(name);
    }
    refuse(names.c_str());
  }

  [[nodiscard]] int flag() const { return number<int>("0 for off or 1 for on"); }
  [[nodiscard]] int count() const { return number<int>("a whole number"); }

  template <class Number>
  [[nodiscard]] Number number(const char* expected) const {
    return parse<Number>(text(expected), expected);
  }

  /// Empty for "default".
  [[nodiscard]] std::vector<real> list() const {
    constexpr const char* kExpected = "numbers with commas between them, or default";
    std::vector<real> numbers;
    if (std::string_view(text(kExpected)) == "default") return numbers;
    std::istringstream items(std::string(word_) + ',');
    for (std::string item; std::getline(items, item, ',');) {
      numbers.push_back(parse<real>(item, kExpected));
    }
    return numbers;
  }

  [[nodiscard]] const char* text(const char* expected) const {
    if (word_ == nullptr) refuse(expected);
    return word_;
  }

 private:
  template <class Number>
  Number parse(const std::string& item, const char* expected) const {
    std::istringstream in(item);
    in.imbue(std::locale::classic());
    Number value{};
    if (!(in >> value) || !in.eof()) refuse(expected);
    return value;
  }

  [[noreturn]] void refuse(const char* expected) const {
    if (word_ == nullptr) fail(ARK_ILL_INPUT, "%s has no value; it takes %s", key_, expected);
    fail(ARK_ILL_INPUT, "%s is \"%s\", but takes %s", key_, word_, expected);
  }

  const char* key_;
  const char* word_;
};

int set_method(RFRK rf, const Value& value) {
  return RFRKSetMethod(rf, value.one_of<RFRKMethod>({{"relaxation_free", RFRK_RELAXATION_FREE},
                                                     {"relaxation", RFRK_RELAXATION},
                                                     {"idt", RFRK_IDT},
                                                     {"none", RFRK_NONE},
                                                     {"observe", RFRK_OBSERVE}}));
}

int set_directions(RFRK rf, const Value& value) {
  return RFRKSetDirections(rf, value.one_of<RFRKDirections>({{"slopes", RFRK_ALONG_SLOPES},
                                                             {"gradients", RFRK_ALONG_GRADIENTS}}));
}

int set_vector_path(RFRK rf, const Value& value) {
  return RFRKSetVectorPath(rf, value.one_of<RFRKVectorPath>(
                                   {{"tuned", RFRK_PATH_TUNED}, {"portable", RFRK_PATH_PORTABLE}}));
}

template <auto Setter>
int set_flag(RFRK rf, const Value& value) {
  return Setter(rf, value.flag());
}

template <auto Setter>
int set_count(RFRK rf, const Value& value) {
  return Setter(rf, value.count());
}

template <auto Setter>
int set_time(RFRK rf, const Value& value) {
  return Setter(rf, value.number<real>("a number"));
}

template <auto Setter>
int set_list(RFRK rf, const Value& value) {
  const std::vector<real> numbers = value.list();
  return Setter(rf, static_cast<int>(numbers.size()), numbers.empty() ? nullptr : numbers.data());
}

int set_max_num_steps(RFRK rf, const Value& value) {
  return RFRKStepSetMaxNumSteps(rf, value.number<long>("a whole number"));
}

int set_table_name(RFRK rf, const Value& value) {
  return RFRKStepSetTableName(rf, value.text("a table's name, such as RFRK_RK_4_4"));
}

int set_table_num(RFRK rf, const Value& value) {
  const int number = checked(value.count(), ARKODE_MAX_ERK_NUM, "number of an explicit table");
  return RFRKStepSetTableNum(rf, static_cast<ARKODE_ERKTableID>(number));
}

struct Option {
  std::string_view key;
  int (*set)(RFRK, const Value&);
  bool stepper_only = false;
};

constexpr std::array kOptions = {
    Option{"method", set_method},
    Option{"safeguard", set_flag<RFRKSetSafeguard>},
    Option{"constrained", set_flag<RFRKSetConstrained>},
    Option{"directions", set_directions},
    Option{"conservative", set_flag<RFRKSetConservative>},
    Option{"targets", set_list<RFRKSetTargets>},
    Option{"multipliers", set_list<RFRKSetMultipliers>},
    Option{"max_skipped_steps", set_count<RFRKSetMaxSkippedSteps>},
    Option{"vector_path", set_vector_path},
    Option{"fixed_step", set_time<RFRKStepSetFixedStep>, true},
    Option{"stop_time", set_time<RFRKStepSetStopTime>, true},
    Option{"max_num_steps", set_max_num_steps, true},
    Option{"order", set_count<RFRKStepSetOrder>, true},
    Option{"table_name", set_table_name, true},
    Option{"table_num", set_table_num, true},
};

const Option* option_named(std::string_view key) {
  for (const Option& option : kOptions) {
    if (option.key == key) return &option;
  }
  return nullptr;
}

bool fits(const Option& option, const FrontEnd& front) {
  return !option.stepper_only || front.tag == RFRK_::Tag::stepper;
}

void warn_of_unknown(FrontEnd& front, const char* key) {
  if (!front.correction().space().traits().root) return;
  std::string text = std::string("RFRKSetOptions: ") + key + " is ignored; the known keys are";
  const char* separator = " ";
  for (const Option& option : kOptions) {
    if (fits(option, front)) text.append(std::exchange(separator, ", ")).append(option.key);
  }
  front.log().warn(text.c_str());
}

}  // namespace

// NOLINTNEXTLINE(modernize-avoid-c-arrays): the signature of ARKodeSetOptions
int RFRKSetOptions(RFRK rf, const char* id, const char* file_name, int argc, char* argv[]) {
  return call_on<FrontEnd>(rf, __func__, [&](FrontEnd& front) {
    if (file_name != nullptr && *file_name != '\0') {
      fail(ARK_ILL_INPUT, "options cannot be read from a file such as %s; pass them in argv",
           file_name);
    }
    const std::string prefix = std::string(id != nullptr && *id != '\0' ? id : "rfrk") + '.';
    for (int i = 1; argv != nullptr && i < argc; ++i) {
      const char* key = argv[i];
      if (key == nullptr) fail(ARK_ILL_INPUT, "argc is %d, but argv[%d] is NULL", argc, i);
      if (std::string_view(key).substr(0, prefix.size()) != prefix) continue;
      const Option* option = option_named(key + prefix.size());
      if (option == nullptr) {
        warn_of_unknown(front, key);
        continue;
      }
      if (!fits(*option, front)) {
        fail(ARK_ILL_INPUT, "%s is a setting of RFRKStep alone; set it on your own integrator",
             key);
      }
      const int flag = option->set(rf, Value(key, ++i < argc ? argv[i] : nullptr));
      if (flag < 0) return flag;
    }
    return ARK_SUCCESS;
  });
}
