<?xml version="1.0"?>
<!-- note -->
<ParameterList name="a &amp; b">
<Parameter name="n" type="int" value="3"/>
<ParameterList name="c"><Parameter name="w" type="Array(double)" value="{1, 2e-3}"/>
<Parameter name="s" type="string" value="x"/><Parameter name="b" type="bool" value="true"/></ParameterList>
</ParameterList>
