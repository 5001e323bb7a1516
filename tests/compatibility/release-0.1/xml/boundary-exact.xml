<!-- Two fields with direct block solves, which has the paper's condition number.
     The application supplies the interface stiffness and mass matrices. -->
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
          <Parameter name="Type" type="string" value="Fractional"/>
          <!-- The multiplier lies in H(-1/2). More terms give a sum of weighted powers. -->
          <Parameter name="Norm Exponents" type="Array(double)" value="{-0.5}"/>
          <Parameter name="Norm Weights" type="Array(double)" value="{1}"/>
          <Parameter name="Fractional Method" type="string" value="Eigenpairs"/>
          <!-- Gathered on one rank, so for small systems. -->
          <Parameter name="Bulk Inverse Type" type="string" value="Direct"/>
          <Parameter name="Interface Inverse Type" type="string" value="Direct"/>
        </ParameterList>
      </ParameterList>
    </ParameterList>
  </ParameterList>
</ParameterList>
