<recipe xmlns="urn:example:recipe">
  <title>Toast</title>
  <facts><serves>0</serves></facts>
  <ingredients><ingredient pieces="1" grams="30">bread</ingredient></ingredients>
  <method><stpe>Forget the <use ref="bread"/>.</stpe></method>
</recipe>
