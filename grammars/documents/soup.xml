<?xml version="1.0" encoding="UTF-8"?>
<recipe xmlns="urn:example:recipe" xml:lang="en">
  <title>Purée of <em>leeks</em></title>
  <facts>
    <diet>vegan</diet>
    <serves>4</serves>
  </facts>
  <ingredients>
    <ingredient id="leek" pieces="3">leeks</ingredient>
    <ingredient id="potato" grams="400">potatoes</ingredient>
  </ingredients>
  <method>
    <step heat="low">Soften the <use ref="leek"/>.</step>
    <step heat="high">Add the <use ref="potato"/> and water, and boil.</step>
  </method>
</recipe>
