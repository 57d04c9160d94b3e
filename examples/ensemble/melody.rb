# The other half of the duet. In an ensemble it begins on a bar line, at the shared tempo.

use_synth :pluck

live_loop :melody do
  root = get(:root, 45) + 24
  puts "melody: over #{root}"
  tones = chord(root, root % 12 == 9 ? :minor : :major, num_octaves: 2)
  6.times do
    play tones.choose, amp: 0.8
    sleep 0.5
  end
  play root, amp: 0.8
  cue :phrase, root
  sleep 1
end
