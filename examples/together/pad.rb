# Each Phad part and each HMusic loop cues its name as it begins, and a live loop can wait for that.
use_bpm 120

live_loop :pad, sync: :bass do
  [[:a3, :minor], [:f3, :major], [:c4, :major], [:g3, :major]].each do |root, kind|
    synth :hollow, note: chord(root, kind), attack: 1, sustain: 2, release: 2, amp: 0.8
    sleep 4
  end
end
