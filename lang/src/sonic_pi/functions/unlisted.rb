# Functions that are not in the reference: those of other releases, those that pieces take from Sonic Pi's inside, and
# those that dacapo refuses. They stand among the user's own, so a piece may define others of the same names.

def load_buffer(*) = raise(NotImplementedError, "dacapo has no editor for load_buffer to fill; run_file plays a file")
def load_example(*) = raise(NotImplementedError, "dacapo has no editor for load_example to fill; run_file plays a file")

def math_scale(value, from_low, from_high, to_low, to_high) = (to_high - to_low) * (value - from_low) / (from_high - from_low) + to_low

def use_random_source(kind) = (__left_out("the random source #{kind.inspect}; only :white is known") unless kind == :white)
def current_random_source = :white

def with_random_source(kind)
  use_random_source(kind)
  yield
end

def load_synthdefs(*) = __warn("dacapo cannot load SuperCollider's synths; write yours in its DSP language")
def load_synthdef(*) = load_synthdefs

def play_nested_pattern(pattern, mode: :notes, beat_length: 1, **)
  pattern.each do |step|
    parts, beats = step.is_a?(Hash) ? step.values_at(:val, :over) : [step, 1]
    if parts.is_a?(Array)
      play_nested_pattern(parts, mode:, beat_length: beat_length * beats.to_f / parts.sum { |part| part.is_a?(Hash) ? part[:over] : 1 })
    else
      mode == :samples ? sample(step) : mode == :lambdas ? step.call : play(step)
      sleep beat_length
    end
  end
end

%i[recording_start recording_stop recording_save recording_delete set_recording_bit_depth!].each do |name|
  SonicPi::RuntimeMethods.define_method(name) { |*| __warn("a piece cannot record itself; use dacapo play --record, or dacapo render") }
end

def status = __left_out("status, which asks SuperCollider; dacapo status tells of a running piece")
def scsynth_info = __left_out("scsynth_info, which asks SuperCollider")

def is_list_like?(value) = value.respond_to?(:to_ary)
def truthy?(value) = __is_yes?(value)
def resolve_synth_opts_hash_or_array(options) = __options(*(options.respond_to?(:to_ary) ? options : [options || {}]))
def split_params_and_merge_opts_array(arguments) = [arguments.grep_v(Hash), __options(*arguments.grep(Hash))]
def resolve_sample_path(choice) = sample_paths(choice).first
def with_afx(name, *options, &block) = in_thread { with_fx(name, *options, &block) }
def live_state(*arguments) = get(*arguments)
def midi_available_ports = ["*"]
def use_external_synths(_is_on) = nil
def use_fx(*) = raise(NotImplementedError, "there is no use_fx; put with_fx around what is to have the effect")

%i[use_sample_pack with_sample_pack use_sample_pack_as with_sample_pack_as].each do |name|
  SonicPi::RuntimeMethods.define_method(name) { |*| raise NotImplementedError, "Sonic Pi 2.11 dropped #{name}; give sample the folder" }
end

%i[link link_sync set_link_bpm! current_bpm_mode].each do |name|
  SonicPi::RuntimeMethods.define_method(name) { |*| __left_out("#{name}, which is for Ableton Link") }
end
