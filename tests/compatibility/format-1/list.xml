<!-- The fast Q-cap solver: GMRES, block triangular. It leaves the bulk block untouched. -->
<ParameterList name="Stratimikos">
  <Parameter name="Linear Solver Type" type="string" value="Belos"/>
  <ParameterList name="Linear Solver Types">
    <ParameterList name="Belos">
      <Parameter name="Solver Type" type="string" value="Block GMRES"/>
      <ParameterList name="Solver Types">
        <ParameterList name="Block GMRES">
          <Parameter name="Convergence Tolerance" type="double" value="1e-8"/>
          <Parameter name="Maximum Iterations" type="int" value="1000"/>
          <!-- The restart length: the most vectors that GMRES keeps. -->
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
      <ParameterList name="Inverse Factory Library">
        <ParameterList name="Coupled">
          <Parameter name="Type" type="string" value="Q-cap"/>
          <Parameter name="Structure" type="string" value="Triangular"/>
          <!-- Measured from the operator, so that units and coefficients do not matter. -->
          <Parameter name="Weights" type="string" value="Calibrated"/>
          <!-- Shifted sparse solves in place of dense eigenpairs. -->
          <Parameter name="Fractional Method" type="string" value="Rational"/>
          <!-- For dense networks: a direct solve near the interface, skipped beyond 10,000 unknowns. -->
          <Parameter name="Band Layers" type="int" value="2"/>
        </ParameterList>
      </ParameterList>
    </ParameterList>
  </ParameterList>
</ParameterList>
