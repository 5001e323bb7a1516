<!-- The best that we found Teko's own methods to do: block Gauss-Seidel between v and (u, p), with
     SIMPLE on the latter. The bulk has our multigrid, as a V-cycle, since the bulk does not set the count. -->
<ParameterList name="Stratimikos">
  <Parameter name="Linear Solver Type" type="string" value="Belos"/>
  <ParameterList name="Linear Solver Types">
    <ParameterList name="Belos">
      <Parameter name="Solver Type" type="string" value="Block GMRES"/>
      <ParameterList name="Solver Types">
        <ParameterList name="Block GMRES">
          <Parameter name="Convergence Tolerance" type="double" value="1e-8"/>
          <Parameter name="Maximum Iterations" type="int" value="1000"/>
          <!-- The restart length. Belos keeps this many vectors. -->
          <Parameter name="Num Blocks" type="int" value="200"/>
          <!-- Modified Gram-Schmidt is stable in one pass, at half the cost of the default. -->
          <Parameter name="Orthogonalization" type="string" value="IMGS"/>
        </ParameterList>
      </ParameterList>
    </ParameterList>
  </ParameterList>

  <Parameter name="Preconditioner Type" type="string" value="Teko"/>
  <ParameterList name="Preconditioner Types">
    <ParameterList name="Teko">
      <Parameter name="Inverse Type" type="string" value="Coupled"/>
      <Parameter name="Reorder Type" type="string" value="[1 [0 2]]"/>
      <ParameterList name="Inverse Factory Library">
        <ParameterList name="Coupled">
          <Parameter name="Type" type="string" value="Block Gauss-Seidel"/>
          <Parameter name="Inverse Type" type="string" value="Amesos2"/>
          <Parameter name="Inverse Type 2" type="string" value="Saddle"/>
        </ParameterList>
        <ParameterList name="Saddle">
          <Parameter name="Type" type="string" value="NS SIMPLE"/>
          <Parameter name="Inverse Velocity Type" type="string" value="Bulk"/>
          <Parameter name="Inverse Pressure Type" type="string" value="Amesos2"/>
        </ParameterList>
        <ParameterList name="Bulk">
          <Parameter name="Type" type="string" value="TraceCap Multigrid"/>
          <Parameter name="cycle type" type="string" value="V"/>
        </ParameterList>
      </ParameterList>
    </ParameterList>
  </ParameterList>
</ParameterList>
