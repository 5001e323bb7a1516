<!-- Two fields, bulk and multiplier, as in Babuska's problem: MINRES with multigrid.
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
          <!-- One MueLu cycle. Any entry of this library may be named instead. -->
          <Parameter name="Bulk Inverse Type" type="string" value="Multigrid"/>
        </ParameterList>
        <ParameterList name="Multigrid">
          <!-- MueLu parameters, over our defaults. Gauss-Seidel comes nearer the paper's counts,
               and its l1 form stays positive definite on any number of ranks. -->
          <Parameter name="Type" type="string" value="TraceCap Multigrid"/>
          <Parameter name="smoother: type" type="string" value="RELAXATION"/>
          <ParameterList name="smoother: params">
            <Parameter name="relaxation: type" type="string" value="Symmetric Gauss-Seidel"/>
            <Parameter name="relaxation: use l1" type="bool" value="true"/>
          </ParameterList>
        </ParameterList>
      </ParameterList>
    </ParameterList>
  </ParameterList>
</ParameterList>
