(* roots: Trail *)

(* A walk, as a list of its legs. *)
type Trail = trail[@grade["easy" | "hard"]?, name[String], Legs]
type Legs = Leg, Legs | ()
type Leg = way[@to[String], Sight* ]
type Sight = sight[String?]

subtag lane <: way
subtag stile <: way

fun names (val trail as Trail) : name[String] =
  match trail with trail[@.., val first as name[String], Any] -> first
