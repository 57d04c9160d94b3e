# Notes, scales and chords as objects. Rust sets the tables `SCALE` and `CHORD`, to which a piece may add.

module SonicPi
  class Note
    NAMES = %i[C Cs D Eb E F Fs G Ab A Bb B]

    def self.resolve_note(name, octave = nil) = new(name, octave)
    def self.resolve_note_name(name, _octave = nil) = NAMES[note(name).to_i % 12]
    def self.resolve_midi_note_without_octave(name) = note(name)
    def self.resolve_midi_note(name, octave = nil) = octave ? note(name) % 12 + 12 * (octave.to_i + 1) : note(name)

    def initialize(name, octave = nil)
      name, octave = Note.resolve_note_name(name), (name / 12).to_i - 1 if name.is_a?(Numeric)
      letters = name.to_s[/[a-z]+/i].to_s.capitalize.sub(/(?<=.)f/, "b")
      @pitch_class = letters.to_sym
      @interval = note(letters) - 60
      @octave = octave || (note(name) - @interval) / 12 - 1
    end

    attr_reader :pitch_class, :interval, :octave
    def midi_note = 12 * (@octave + 1) + @interval
    def midi_string = "#{@pitch_class}#{@octave}"
    def to_h = { pitch_class:, octave:, interval:, midi_note:, midi_string: }
    def inspect = "#<SonicPi::Note :#{midi_string}>"
    alias to_s inspect
  end

  # A list whose index goes round. Its label, such as `Chord :C :major`, says what it was made as.
  class WrappingArray < Array
    def self.__labelled(notes, kind, root, name) = notes.__as(self, "#{kind} :#{Note.resolve_note_name(root)} :#{name}")
    def self.__from_ring(ring) = ring.__as(ring.__label.split[0] == "Scale" ? Scale : Chord)

    def [](index, *length) = index.is_a?(Numeric) && length.empty? ? __round(self, index.to_i) : super
    def notes = __to_a
    def name = __label.split(" :").last
    def inspect = "#<SonicPi::#{__label} #{notes}>"
    alias to_s inspect
  end

  class Scale < WrappingArray
    def self.new(tonic, name, octaves = 1)
      steps = (SCALE[name.to_s.to_sym] || __scale_steps(name)) * octaves
      notes = [note(tonic)]
      steps.each { |step| notes << notes.last + step }
      __labelled(notes, "Scale", notes.first, name)
    end

    def self.resolve_scale(tonic, name, octaves) = new(tonic, name, octaves)
    def self.resolve_degree(number, tonic, name) = degree(number, tonic, name)
    def name = super.to_sym
  end

  class Chord < WrappingArray
    def self.new(root, name, octaves = 1)
      root, intervals = note(root), CHORD[name.to_s.to_sym] || __chord_intervals(name)
      notes = []
      (octaves || 1).times { |octave| intervals.each { |interval| notes << root + interval + 12 * octave } }
      __labelled(notes, "Chord", root, name)
    end
  end
end
