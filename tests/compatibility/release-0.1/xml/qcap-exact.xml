<!-- Q-cap with direct block solves, which has the paper's condition numbers. -->
<ParameterList name="Stratimikos">
  <Parameter name="Linear Solver Type" type="string" value="Belos"/>
  <ParameterList name="Linear Solver Types">
    <ParameterList name="Belos">
      <Parameter name="Solver Type" type="string" value="MINRES"/>
      <ParameterList name="Solver Types">
        <ParameterList name="MINRES">
          <Parameter name="Convergence Tolerance" type="double" value="1e-8"/>
          <Parameter name="Maximum Iterations" type="int" value="1000"/>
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
          <!-- The multiplier block is U (epsilon^2 Lambda^-1/2 + Lambda^-1)^-1 U^T. -->
          <Parameter name="Weights" type="string" value="Paper"/>
          <Parameter name="Fractional Method" type="string" value="Eigenpairs"/>
          <!-- Gathered on one rank, so for small systems. -->
          <Parameter name="Bulk Inverse Type" type="string" value="Direct"/>
          <Parameter name="Interface Inverse Type" type="string" value="Direct"/>
        </ParameterList>
      </ParameterList>
    </ParameterList>
  </ParameterList>
</ParameterList>
