<?xml version='1.0' encoding='utf-8'?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="A">
    <coordinates>
     <x>13.4</x>
     <y>52.5</y>
    </coordinates>
   </node>
   <node id="B">
    <coordinates>
     <x>10.0</x>
     <y>53.6</y>
    </coordinates>
   </node>
   <node id="Köln">
    <coordinates>
     <x>7.0</x>
     <y>50.9</y>
    </coordinates>
   </node>
   <node id="007">
    <coordinates>
     <x>11.6</x>
     <y>48.1</y>
    </coordinates>
   </node>
   <node id="J">
    <coordinates>
     <x>8.7</x>
     <y>50.1</y>
    </coordinates>
   </node>
  </nodes>
  <links>
   <link id="AB">
    <source>A</source>
    <target>B</target>
    <preInstalledModule>
     <capacity>100.0</capacity>
     <cost>0.0</cost>
    </preInstalledModule>
   </link>
   <link id="AB2">
    <source>A</source>
    <target>B</target>
    <preInstalledModule>
     <capacity>100.0</capacity>
     <cost>0.0</cost>
    </preInstalledModule>
   </link>
   <link id="BK">
    <source>B</source>
    <target>Köln</target>
    <preInstalledModule>
     <capacity>100.0</capacity>
     <cost>0.0</cost>
    </preInstalledModule>
    <additionalModules>
     <addModule>
      <capacity>40.0</capacity>
      <cost>9.0</cost>
     </addModule>
     <addModule>
      <capacity>100.0</capacity>
      <cost>20.0</cost>
     </addModule>
    </additionalModules>
   </link>
   <link id="KJ">
    <source>Köln</source>
    <target>J</target>
    <preInstalledModule>
     <capacity>100.0</capacity>
     <cost>0.0</cost>
    </preInstalledModule>
   </link>
   <link id="J7">
    <source>J</source>
    <target>007</target>
    <preInstalledModule>
     <capacity>100.0</capacity>
     <cost>0.0</cost>
    </preInstalledModule>
   </link>
   <link id="7A">
    <source>007</source>
    <target>A</target>
   </link>
   <link id="L7">
    <source>A</source>
    <target>J</target>
    <preInstalledModule>
     <capacity>100.0</capacity>
     <cost>0.0</cost>
    </preInstalledModule>
   </link>
  </links>
 </networkStructure>
 <demands>
  <demand id="first">
   <source>A</source>
   <target>Köln</target>
   <demandValue>4.0</demandValue>
   <maxPathLength>3</maxPathLength>
  </demand>
  <demand id="first_2">
   <source>Köln</source>
   <target>A</target>
   <demandValue>4.0</demandValue>
   <maxPathLength>3</maxPathLength>
  </demand>
  <demand id="D3">
   <source>B</source>
   <target>007</target>
   <demandValue>2.5</demandValue>
   <admissiblePaths>
    <admissiblePath id="P1">
     <linkId>AB2</linkId>
     <linkId>7A</linkId>
    </admissiblePath>
    <admissiblePath id="P2">
     <linkId>BK</linkId>
     <linkId>KJ</linkId>
     <linkId>J7</linkId>
    </admissiblePath>
   </admissiblePaths>
  </demand>
  <demand id="D4">
   <source>007</source>
   <target>Köln</target>
   <demandValue>1.0</demandValue>
  </demand>
 </demands>
</network>
